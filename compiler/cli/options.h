// The table of options, which the parser and the help both read.
#ifndef PNC_COMPILER_CLI_OPTIONS_H
#define PNC_COMPILER_CLI_OPTIONS_H

#include "compiler/cli/commands.h"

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
