function [seconds, result] = timed(operation)
%TIMED The seconds that OPERATION takes, without those of freeing its result.
start = tic;
result = operation();
seconds = toc(start);
end
