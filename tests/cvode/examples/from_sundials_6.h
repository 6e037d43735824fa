/* Put in front of the examples of SUNDIALS 6, so that they compile on 7. */
#ifdef __cplusplus
#include <sundials/sundials_core.hpp>
#else
#include <sundials/sundials_core.h>
#endif
#include <sundials/sundials_types_deprecated.h>

#define SUNContext_Create(communicator, context) SUNContext_Create(SUN_COMM_NULL, context)
#define SUNLS_SUCCESS SUN_SUCCESS

/* The logger has replaced these, which the examples call only if asked to be verbose. */
#define SUNLinSolSetPrintLevel_SPGMR(...) 0
#define SUNLinSolSetInfoFile_SPGMR(...) 0
#define SUNLinSolSetPrintLevel_SPFGMR(...) 0
#define SUNLinSolSetInfoFile_SPFGMR(...) 0
#define SUNLinSolSetPrintLevel_SPBCGS(...) 0
#define SUNLinSolSetInfoFile_SPBCGS(...) 0
#define SUNLinSolSetPrintLevel_SPTFQMR(...) 0
#define SUNLinSolSetInfoFile_SPTFQMR(...) 0
#define SUNLinSolSetPrintLevel_PCG(...) 0
#define SUNLinSolSetInfoFile_PCG(...) 0
#define SUNNonlinSolSetPrintLevel_Newton(...) 0
#define SUNNonlinSolSetInfoFile_Newton(...) 0
