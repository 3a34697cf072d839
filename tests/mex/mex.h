// The part of MATLAB's C MEX API (-R2018a) that the gateway may use, declared from its documentation.
#pragma once

#include <cstddef>
#include <cstdint>

struct mxArray;
using mwSize = size_t;
using mwIndex = size_t;
struct mxComplexDouble {
    double real, imag;
};
enum mxComplexity { mxREAL, mxCOMPLEX };
enum mxClassID { mxDOUBLE_CLASS, mxUINT8_CLASS, mxUINT64_CLASS };

extern "C" {
void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]);
int mexCallMATLAB(int nlhs, mxArray *plhs[], int nrhs, mxArray *prhs[], const char *name);
mxArray *mexCallMATLABWithTrap(int nlhs, mxArray *plhs[], int nrhs, mxArray *prhs[], const char *name);
const mxArray *mexGetVariablePtr(const char *workspace, const char *name);
int mexPutVariable(const char *workspace, const char *name, const mxArray *value);
void mexLock();
int mexPrintf(const char *format, ...);

mxArray *mxCreateDoubleMatrix(mwSize m, mwSize n, mxComplexity);
mxArray *mxCreateDoubleScalar(double);
mxArray *mxCreateLogicalScalar(bool);
mxArray *mxCreateNumericMatrix(mwSize m, mwSize n, mxClassID, mxComplexity);
mxArray *mxCreateUninitNumericMatrix(size_t m, size_t n, mxClassID, mxComplexity);
mxArray *mxCreateSparse(mwSize m, mwSize n, mwSize nzmax, mxComplexity);
mxArray *mxCreateString(const char *);
mxArray *mxCreateStructMatrix(mwSize m, mwSize n, int count, const char **names);
void mxDestroyArray(mxArray *);
void *mxCalloc(mwSize count, mwSize size);
void mxFree(void *);

size_t mxGetM(const mxArray *);
size_t mxGetN(const mxArray *);
size_t mxGetNumberOfElements(const mxArray *);
mwSize mxGetNumberOfDimensions(const mxArray *);
const char *mxGetClassName(const mxArray *);
bool mxIsCell(const mxArray *);
bool mxIsChar(const mxArray *);
bool mxIsComplex(const mxArray *);
bool mxIsDouble(const mxArray *);
bool mxIsEmpty(const mxArray *);
bool mxIsLogical(const mxArray *);
bool mxIsLogicalScalarTrue(const mxArray *);
bool mxIsNumeric(const mxArray *);
bool mxIsSparse(const mxArray *);
bool mxIsStruct(const mxArray *);
bool mxIsUint8(const mxArray *);
bool mxIsUint64(const mxArray *);

double mxGetScalar(const mxArray *);
double *mxGetDoubles(const mxArray *);
mxComplexDouble *mxGetComplexDoubles(const mxArray *);
uint8_t *mxGetUint8s(const mxArray *);
uint64_t *mxGetUint64s(const mxArray *);
mwIndex *mxGetIr(const mxArray *);
mwIndex *mxGetJc(const mxArray *);
char *mxArrayToUTF8String(const mxArray *);
mxArray *mxCreateCellMatrix(mwSize, mwSize);
void mxSetCell(mxArray *, mwIndex, mxArray *);
mxArray *mxGetCell(const mxArray *, mwIndex);
mxArray *mxGetField(const mxArray *, mwIndex, const char *name);
int mxGetFieldNumber(const mxArray *, const char *name);
void mxSetField(mxArray *, mwIndex, const char *name, mxArray *value);
mxArray *mxGetProperty(const mxArray *, mwIndex, const char *name);
}
