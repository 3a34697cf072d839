classdef tagged_hss < hss
    %TAGGED_HSS A user's class, with a property and methods of its own.

    properties
        tag
    end

    methods

        function H = tagged_hss(varargin)
            H@hss(varargin{:});
        end

        function H = with_doubled_corner(H)
            H.A11.B12 = 2 * H.A11.B12;
            H.tag = size(H.A11.A22.D);
        end

    end
end
