classdef Node < handle
    %NODE One object of the library. It is made as an hmx.Owner, or as the shortcuts' form of one.

    properties
        ticket  % [id, format, rows, columns, depth, complex], issued by the gateway
        fields  % the node's properties, once one has been read
        walked = false  % whether a walk has passed; see shortcuts/properties.cpp
    end
end
