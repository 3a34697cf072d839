classdef Factor
    %FACTOR An opaque factorization, from ULV or from CHOL of an hss matrix.
    %   See also ULV_SOLVE, CHOL_SOLVE.

    properties (Access = private)
        node
    end

    methods

        function F = Factor(H, definite)
            F.node = hmx.own(hmx.core('factor', H, definite));
        end

        function x = mldivide(F, b)
            %MLDIVIDE Solves with the matrix that was factored.
            ticket = F.node.ticket;
            if isa(b, 'hmxmatrix')
                x = hmx.forward('factor divide', {ticket}, b);
            else
                x = hmx.core('factor solve', {ticket}, b);
            end
        end

        function disp(F)
            fprintf('  factorization of a %dx%d hierarchical matrix\n', F.node.ticket(3), F.node.ticket(4));
        end

    end
end
