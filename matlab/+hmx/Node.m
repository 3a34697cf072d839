classdef Node < handle
    %NODE Owns one object of the library, and frees it when the last copy goes.

    properties
        ticket  % [id, format, rows, columns, depth, complex], issued by the gateway
        fields  % the node's properties, once one has been read
        walked = false  % whether a walk has passed; see shortcuts.cpp
    end

    methods

        function delete(node)
            hmx.core('free', node.ticket);
        end

    end
end
