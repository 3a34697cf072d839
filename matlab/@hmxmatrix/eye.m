function I = eye(varargin)
%EYE EYE(n, 'like', H) or EYE(m, n, 'like', H) is an identity of the class of H, on its tree if that fits.
[H, varargin] = deal(varargin{end}, hmx.chars(varargin));
if nargin < 3 || ~strcmp(varargin{end - 1}, 'like')
    error('hmx:argument', 'use eye(n, ''like'', H)');
end
tree = [];
sizes = [varargin{1:end - 2}];
if isnumeric(sizes) && ~isempty(sizes) && isequal(sizes([1 end]), size(H))
    tree = H;
end
I = feval(hmx_format(H), 'eye', varargin{1:end - 2}, 'cluster', tree);
end
