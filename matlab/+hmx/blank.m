function draft = blank(format)
%BLANK The draft that all new objects of a format share until they are written to.
draft = hmx.Draft;
if strcmp(format, 'hss')
    names = {'B12', 'B21', 'U', 'V', 'Rl', 'Rr', 'Wl', 'Wr', 'ml', 'nl', 'mr', 'nr', 'D', 'topnode', 'leafnode', ...
             'A11', 'A22'};
    draft.fields = cell2struct(cell(size(names)), names, 2);
elseif strcmp(format, 'halr')
    draft.fields = struct('A11', [], 'A12', [], 'A21', [], 'A22', [], 'U', [], 'V', [], 'F', [], ...
                          'admissible', false, 'sz', []);
else
    draft.fields = struct('F', [], 'sz', [0 0], 'A11', [], 'A22', [], 'U12', [], 'V12', [], 'U21', [], 'V21', []);
end
end
