function H = hss2hodlr(S)
%HSS2HODLR The hodlr form of S, on the same tree and with the least ranks. O(k^2 n log n).
%   See also HODLR2HSS.
H = hmx.forward('convert', 'hodlr', [], S);
end
