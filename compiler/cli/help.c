// The text of --help, made from the tables. The shell completions in packaging/ read it: a command
// is a line that starts with "  pnc ", and an option one that starts with "  -".
#include <stdio.h>

#include "compiler/cli/options.h"

enum { COMMAND_COLUMN = 32, OPTION_COLUMN = 24 };

// Ends a line of which `written` characters are out.
static void print_at_column(int written, int column, const char *text) {
    printf("%*s%s\n", written + 2 > column ? 2 : column - written, "", text);
}

static void print_options(const CommandRow *command) {
    for (const OptionRow *row = OPTIONS; row->name; row++) {
        if (row->commands & command->bit) {
            const int written = printf("  %s %s", row->name, row->value ? row->value : "");
            print_at_column(written, OPTION_COLUMN + 2, row->help);
        }
    }
    printf("\nExit codes: %s;\n2 bad input or usage, or a file cannot be read or written.\n",
           command->exits);
}

static void print_overview(void) {
    puts("pnc proves that a Petri net is safe, can reset and reacts in time, then compiles it to "
         "C.\n\n"
         "Usage:");
    for (const CommandRow *command = COMMANDS; command->name; command++) {
        const int written = printf(command == COMMANDS ? "  pnc [%s] %s" : "  pnc %s %s",
                                   command->name, command->synopsis);
        print_at_column(written, COMMAND_COLUMN, command->summary);
    }
    puts("\nFILE is a .pn source, PNML, or a Tina or LoLA net; - is standard input.\n"
         "`pnc COMMAND --help` lists a command's options. Those of compile are:");
    print_options(COMMANDS);
}

void help_print(const CommandRow *command) {
    if (!command) {
        print_overview();
        return;
    }
    printf("pnc %s: %s\n\nUsage: pnc %s %s [OPTION]...\n\nOptions:\n", command->name,
           command->summary, command->name, command->synopsis);
    print_options(command);
}
