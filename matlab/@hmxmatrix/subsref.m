function varargout = subsref(H, s)
%SUBSREF H(I, J) is a submatrix of the class of H, for any indices. H(K) gives dense entries.
%   H.name reads a property, and H.method(...) calls a method.
%   See also GET.
[varargout{1:nargout}] = hmx_read(H, s);
end
