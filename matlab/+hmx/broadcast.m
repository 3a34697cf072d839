function C = broadcast(operation, A, B)
%BROADCAST An entrywise operation between a hierarchical and a plain matrix, whose result is dense.
[A, B] = deal(hmx.dense(A, 'an operand'), hmx.dense(B, 'an operand'));
if any(size(A) ~= size(B) & size(A) ~= 1 & size(B) ~= 1)
    error('hmx:size', 'the operands are %dx%d and %dx%d', size(A, 1), size(A, 2), size(B, 1), size(B, 2));
end
C = operation(A, B);
end
