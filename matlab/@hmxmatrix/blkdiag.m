function C = blkdiag(varargin)
%BLKDIAG The block diagonal matrix of any number of blocks, whose storage it shares.
%   Beside a halr matrix, a hodlr or hss one is converted to halr; beside a hodlr one, an hss one to hodlr.
[blocks{1:nargin}] = hmx.hierarchical(varargin{:});
C = joined(blocks);
end

function C = joined(blocks)
half = ceil(numel(blocks) / 2);
if isscalar(blocks)
    C = blocks{1};
else
    C = hmx.forward('blkdiag', joined(blocks(1:half)), joined(blocks(half + 1:end)));
end
end
