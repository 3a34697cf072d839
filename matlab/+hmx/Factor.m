classdef Factor
    %FACTOR An opaque factorization, from ULV or from CHOL of an hss matrix.
    %   It is saved, and sent to a worker, as its matrix, which is factored again on loading.
    %   See also ULV_SOLVE, CHOL_SOLVE.

    properties (Access = private)
        node
        matrix
        definite
    end

    methods

        function F = Factor(H, definite)
            if nargin
                F.node = hmx.Node(hmx.core('factor', H, definite));
                F.matrix = H;
                F.definite = definite;
            end
        end

        function x = mldivide(F, b)
            %MLDIVIDE Solves with the matrix that was factored.
            if isa(b, 'hmxmatrix')
                x = hmx.forward('factor divide', F.node.ticket, b);
            else
                x = hmx.core('factor solve', F.node.ticket, b);
            end
        end

        function disp(F)
            fprintf('  factorization of a %dx%d hierarchical matrix\n', F.node.ticket.rows, F.node.ticket.cols);
        end

        function saved = saveobj(F)
            saved = struct('bytes', hmx.core('encode', F.matrix), 'definite', F.definite);
        end

    end

    methods (Static)

        function F = loadobj(saved)
            F = hmx.Factor(hmx.forward('decode', saved.bytes), saved.definite);
        end

    end
end
