classdef hmxmatrix
    %HMXMATRIX The base class of hodlr, hss and halr, which holds their methods.
    %   METHODS('hmxmatrix') lists them. HELP(H, 'expm') describes one, for any matrix H.
    %   See also HODLR, HSS.

    % An object is either a node of the library, or a draft: a struct of its properties, which
    % writing one creates, and which is checked and assembled at its first numeric use.
    % Each subclass adds the property hmx_node, which is an hmx.Node or an hmx.Draft.
    properties (Hidden)
        hmx_issued  % the ticket of the node; [] for a draft
    end

    methods (Hidden)
        ticket = hmx_ticket(H, with_bases)
        tree = hmx_tree(H, stated)
        f = hmx_fields(H)
        value = hmx_read(H, name)
        H = hmx_write(H, name, value)
        H = hmx_adopt(H, node)
    end

    % Habits from dense matrices that have no hierarchical form.
    methods (Hidden)

        function varargout = abs(varargin)
            varargout = hmx.unavailable('abs', 'use abs(full(H))');
        end

        function varargout = max(varargin)
            varargout = hmx.unavailable('max', 'use full(H), or norm(H, inf) for a bound');
        end

        function varargout = min(varargin)
            varargout = hmx.unavailable('min', 'use full(H)');
        end

        function varargout = eq(varargin)
            varargout = hmx.unavailable('eq', 'use isequal, or norm(A - B)');
        end

        function varargout = ne(varargin)
            varargout = hmx.unavailable('ne', 'use isequal, or norm(A - B)');
        end

        function varargout = isnan(varargin)
            varargout = hmx.unavailable('isnan', 'a hierarchical matrix holds no NaN');
        end

        function varargout = nnz(varargin)
            varargout = hmx.unavailable('nnz', 'use nnz(sparse(H, tol))');
        end

        function varargout = reshape(varargin)
            varargout = hmx.unavailable('reshape', 'use full(H)');
        end

        function varargout = kron(varargin)
            varargout = hmx.unavailable('kron', 'use lyap for a Kronecker sum, or full(H)');
        end

        function varargout = eig(varargin)
            varargout = hmx.unavailable('eig', 'use eigs(H), or eig(full(H))');
        end

        function varargout = svd(varargin)
            varargout = hmx.unavailable('svd', 'use svds(H), or svd(full(H))');
        end

        function varargout = rank(varargin)
            varargout = hmx.unavailable('rank', 'use hodlrrank(H) for the off-diagonal rank');
        end

        function varargout = pinv(varargin)
            varargout = hmx.unavailable('pinv', 'use backslash, which solves least squares');
        end

    end
end
