function warns(call, identifier)
%WARNS Asserts that CALL raises the warning IDENTIFIER.
previous = warning('query', identifier);
cleanup = onCleanup(@() warning(previous.state, identifier));
warning('error', identifier);
refuses(call, identifier);
end
