classdef Owner < hmx.Node
    %OWNER Frees its object of the library when the last copy goes.

    methods

        function delete(node)
            hmx.core('free', node.ticket);
        end

    end
end
