classdef hss < hmxmatrix
    %HSS A matrix whose off-diagonal blocks have nested low-rank bases, in O(k n) storage for rank k.
    %   HSS takes every form of arguments that HODLR takes, except that 'handle' also needs products:
    %
    %   HSS('handle', Afun, Afunt, Aeval, m, n [, rank hint])
    %
    %   where Afun(v) is A*v and Afunt(v) is A'*v for blocks of vectors, and Aeval(I, J) a block.
    %
    %   A leaf (leafnode) holds D and the bases U and V. A branch is [A11, U1*B12*V2'; U2*B21*V1', A22],
    %   where A11 is ml x nl and A22 is mr x nr; its own bases are [U1*Rl; U2*Rr] and [V1*Wl; V2*Wr].
    %   The root (topnode) has no bases. All can be written.
    %
    %   Example:
    %     H = hss('cauchy', 1:4096, 0.5 - (1:4096));
    %     x = H \ ones(4096, 1);
    %
    %   See also HMXMATRIX (the methods), HODLR, HSSOPTION, HSSGALLERY, ULV_SOLVE, TOEPLITZ_SOLVE.

    properties (Hidden)
        node = hmx.blank(1)
    end

    % SUBSREF and SUBSASGN serve these.
    properties (Dependent)
        B12
        B21
        U
        V
        Rl
        Rr
        Wl
        Wr
        ml
        nl
        mr
        nr
        D
        topnode
        leafnode
        A11
        A22
    end

    methods

        function H = hss(varargin)
            if nargin
                H = hmx.construct(1, varargin);
            end
        end

    end

    methods (Static)

        function H = loadobj(saved)
            %LOADOBJ Restores what SAVEOBJ saved.
            H = hmx.restore(saved, hss());
        end

    end
end
