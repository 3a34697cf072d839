function S = hodlr2hss(H)
%HODLR2HSS The hss form of H, on the same tree and with the least ranks. O(k^2 n log n).
%   See also HSS2HODLR.
S = hmx.forward('convert', 'hss', [], H);
end
