function varargout = hodlroption(varargin)
%HODLROPTION HODLROPTION(key) reads an option, HODLROPTION(key, value) sets it, HODLROPTION('clear') resets all.
%   'block-size'   256    the largest leaf of a default tree; 3 or more
%   'threshold'    1e-12  what a truncation may discard, relative to the norm of the equilibrated matrix
%   'compression'  'qr'   or 'svd' or 'lanczos'; all meet the same bound
%   'norm'         2      or 'fro': the norm of the threshold
%   'threads'      0      0 takes maxNumCompThreads in MATLAB; else OMP_NUM_THREADS, or every core
%   'remember'     1      0 stops matrices from keeping their factors, where memory is short
%   See also HSSOPTION, HODLR.
[varargout{1:nargout}] = hmx.core('option', 'hodlr', varargin{:});
end
