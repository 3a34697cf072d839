function [Xu, VA, D, it, res] = ek_care(A, B, u, varargin)
%EK_CARE [Xu, VA, D, it, res] = EK_CARE(A, B, u, maxdim, tol, debug, norm, 'kernel', K) is CARE with C = u*K*u'.
%   X = Xu*D*Xu', and res is the residual divided by norm(X). A struct stands for A'. The other
%   arguments are those of EK_SYLV. X is stabilizing if A is stable, or u excites its unstable modes.
%   See also CARE, EK_LYAP.
[k, tol, debug, kind, K] = hmx.optional(varargin, {inf, 1e-8, false, 2}, struct('kernel', []));
[Xu, D, ~, VA, ~, it, res] = hmx.core('ek_care', k, tol, debug, kind, ...
                                      hmx.operator(A, true, size(u, 1)), B, u, K);
end
