classdef Draft < handle
    %DRAFT The properties of a node that has been written to. Each write makes a new one.

    properties
        fields
        owners = {[], []}  % once assembled: its hmx.Node as a matrix of its own, and with its hss bases
    end
end
