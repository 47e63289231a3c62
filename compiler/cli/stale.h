// `--check-output`: holds files on disk against what would be written now.
#ifndef PNC_COMPILER_CLI_STALE_H
#define PNC_COMPILER_CLI_STALE_H

#include "compiler/cli/command.h"
#include "compiler/io/output.h"

// Reports the first difference in each file. Line ends and a BOM are no difference.
ExitCode stale_check(const OutputFile *fresh, size_t count, Diagnostics *diagnostics);

#endif
