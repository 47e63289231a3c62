// Tells the user how the gate decided, for the commands that run it.
#ifndef PNC_COMPILER_CLI_VERDICT_H
#define PNC_COMPILER_CLI_VERDICT_H

#include "compiler/cli/command.h"
#include "compiler/gate/gate.h"

// On standard output.
void verdict_print_json(const Gate *gate, const Model *model);
void verdict_print_table(const Gate *gate, const Model *model);

// Explains any verdict but a pass in the diagnostics, and returns the exit code. `unwritten`, if
// not NULL, is the file that the user therefore does not get.
ExitCode verdict_report(Invocation *invocation, const Gate *gate, const char *unwritten);

#endif
