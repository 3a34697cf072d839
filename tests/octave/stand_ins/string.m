classdef string
    %STRING Stands in for MATLAB's class in Octave: a scalar object that holds text, and is no char array.

    properties (Access = private)
        letters
    end

    methods

        function s = string(letters)
            s.letters = letters;
        end

        function letters = char(s)
            letters = s.letters;
        end

    end
end
