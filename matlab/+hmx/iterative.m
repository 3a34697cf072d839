function given = iterative(given, preconditioners)
%ITERATIVE The arguments of an iterative solver, with functions for hierarchical matrices and factorizations.
for k = find(cellfun(@(value) isa(value, 'hmxmatrix') || isa(value, 'hmx.Factor'), given))
    M = given{k};
    if k == 1 && isa(M, 'hmxmatrix')
        given{k} = @(x, varargin) M * x;
    elseif any(k == preconditioners)
        given{k} = @(x, varargin) M \ x;
    else
        given{k} = full(M);
    end
end
end
