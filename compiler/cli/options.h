// The tables of commands and of options, which the parser and the help both read.
#ifndef PNC_COMPILER_CLI_OPTIONS_H
#define PNC_COMPILER_CLI_OPTIONS_H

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
    FOR_MUTATE = 1 << 11,
    FOR_ALL = (1 << 12) - 1,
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

#define DEFAULT_TIME_LIMIT "60"
#define DEFAULT_MEMORY_LIMIT "2G"

typedef struct OptionRow OptionRow;

// Stores a value (NULL for a flag). Returns NULL, or what was expected in its place.
typedef const char *OptionSetter(Options *options, const OptionRow *row, const char *value);

struct OptionRow {
    const char *name;  // with its dashes
    const char *value; // what the help calls its value; NULL for a flag
    uint32_t commands; // a union of CommandBit
    OptionSetter *set;
    size_t field; // offset in Options, for the setters that serve several
    const char *help;
};

extern const OptionRow OPTIONS[]; // ends with a NULL name

Options options_default(void);
void options_free(Options *options);

// Fills in the options and returns the command, or NULL after reporting what is wrong. `*named`
// says whether the command was spelt out.
const CommandRow *arguments_parse(int count, char *const *words, Options *options, bool *named,
                                  Diagnostics *diagnostics);

// On standard output: for one command, or for the whole program if it is NULL.
void help_print(const CommandRow *command);

#endif
