function X = fixed_rand(varargin)
%FIXED_RAND As RAND, but with the same numbers in every host. FIXED_RAND('state', SEED) restarts them.
%   A test draws from here if it pins one input, or if a few random inputs would fail it. A failure then means that
%   the code has changed, and not the host.
persistent count
if nargin == 2 && ischar(varargin{1})
    count = scrambled(varargin{2});
    return
elseif isempty(count)
    count = 0;
end
X = zeros(varargin{:});
X(:) = (scrambled(count + (1:numel(X))) + 0.5) / 2^32;
count = count + numel(X);
end

function x = scrambled(x)
% Permutes the integers modulo 2^32, so that consecutive ones give unrelated results. No product overflows.
x = uint64(mod(x, 2^32));
for multiplier = uint64([2654435761, 2246822519, 3266489917])
    x = bitand(bitxor(x, bitshift(x, -16)) * multiplier, uint64(2^32 - 1));
end
x = double(bitxor(x, bitshift(x, -16)));
end
