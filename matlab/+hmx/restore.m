function H = restore(saved, H)
%RESTORE The object that SAVEOBJ described. H is an empty one of its class.
if isfield(saved, 'bytes')
    H = hmx.forward('decode', saved.bytes);
else
    for name = fieldnames(saved.fields)'
        H.(name{1}) = saved.fields.(name{1});
    end
end
end
