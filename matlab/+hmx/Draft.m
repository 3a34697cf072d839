classdef Draft < handle
    %DRAFT The properties of a node that has been written to. Each write makes a new one.

    properties
        fields
    end

    % Once it is assembled: its hmx.Node as a matrix of its own, and with the bases that an hss parent needs.
    properties (Transient)
        as_matrix
        as_child
    end
end
