classdef hodlr < hmxmatrix
    %HODLR A matrix whose off-diagonal blocks have low rank, in O(k n log n) storage for rank k.
    %   HODLR(A)                          a dense, sparse, hodlr or hss matrix
    %   HODLR('handle', Aeval, m, n)      Aeval(I, J) returns a block; O(k n log n) entries are read
    %   HODLR('banded', A)                exact; also 'tridiagonal'
    %   HODLR('toeplitz', c, r [, m [, n]])  first column and row, padded with zeros
    %   HODLR('cauchy', x, y)             1 ./ (x(i) + y(j))
    %   HODLR('loewner', mu, lambda, V, R, L, W), and 'shifted-loewner'
    %   HODLR('low-rank', U, V [, S])     U*V', or U*S*V'
    %   HODLR('diagonal', d), HODLR('eye', n), HODLR('ones', m [, n]), HODLR('zeros', m [, n])
    %   HODLR()                           0x0, ready for its properties to be written
    %
    %   Any form may end with 'cluster', rows [, cols]: the last index of each of 2^p leaves, or a
    %   matrix whose tree to use.
    %
    %   A leaf holds F. A branch is [A11, U12*V12'; U21*V21', A22], of size sz. All can be written.
    %
    %   Example:
    %     H = hodlr('handle', @(i, j) 1 ./ (1 + abs(i(:) - j(:)')), 4096, 4096);
    %     x = H \ ones(4096, 1);
    %
    %   See also HMXMATRIX (the methods), HSS, HODLROPTION, HODLRGALLERY, HMSAVE.

    properties (Hidden)
        node = hmx.blank(0)
    end

    % SUBSREF and SUBSASGN serve these.
    properties (Dependent)
        F
        sz
        A11
        A22
        U12
        V12
        U21
        V21
    end

    methods

        function H = hodlr(varargin)
            if nargin
                H = hmx.construct(0, varargin);
            end
        end

    end

    methods (Static)

        function H = loadobj(saved)
            %LOADOBJ Restores what SAVEOBJ saved.
            H = hmx.restore(saved, hodlr());
        end

    end
end
