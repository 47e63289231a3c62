// The table of commands.
#ifndef PNC_COMPILER_CLI_COMMANDS_H
#define PNC_COMPILER_CLI_COMMANDS_H

#include "compiler/cli/command.h"

// One bit each, so that an option can list the commands that take it.
typedef enum {
    FOR_COMPILE = 1 << 0,
    FOR_CHECK = 1 << 1,
    FOR_STATS = 1 << 2,
    FOR_BASIS = 1 << 3,
    FOR_CATALOGUE = 1 << 4,
    FOR_REACH = 1 << 5,
    FOR_GRAPH = 1 << 6,
    FOR_REPORT = 1 << 7,
    FOR_SIM = 1 << 8,
    FOR_DIFF = 1 << 9,
    FOR_CONVERT = 1 << 10,
    FOR_ALL = (1 << 11) - 1,
} CommandBit;

typedef struct {
    const char *name;
    CommandBit bit;
    uint32_t operand_count;
    Command *run;
    const char *synopsis; // what follows the name
    const char *summary;
    const char *exits; // what its exit codes mean, apart from 2
    bool interactive;  // Ctrl-C simply ends it
} CommandRow;

// Ends with a NULL name. The first is the one that runs when none is named.
extern const CommandRow COMMANDS[];

const CommandRow *command_named(const char *name); // NULL if there is none

#endif
