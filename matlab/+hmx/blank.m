function draft = blank(fields)
%BLANK The draft with these FIELDS that all new objects of a class share until they are written to.
draft = hmx.Draft;
draft.fields = fields;
end
