// The names that pnc declares for users' C: constants, colour values and context types. Only names
// that the text mentions are declared, so the others cannot clash with a header's. Those of the top
// level are declared once; an instance's are defined around each piece of its text.
#ifndef PNC_COMPILER_EMIT_SYMBOLS_H
#define PNC_COMPILER_EMIT_SYMBOLS_H

#include "compiler/emit/writer.h"

typedef struct {
    const char *name, *value;
    bool is_number;
    bool small; // an enumerator can hold it, even where int has 16 bits
} Symbol;

// Unions of Use values.
typedef struct {
    unsigned anywhere, in_macros, in_piece;
    uint32_t piece;   // that `in_piece` is about
    bool is_variable; // some parameter or carried value has this name
} Mentions;

typedef VEC(Symbol) SymbolVec;

typedef struct {
    Plan *plan;
    SymbolVec *of_scope;
    IndexVec *instances; // for each module, its scopes
    Map positions;       // from a scope and a name, in that scope's symbols
    Map words;           // from a name, in `mentions`
    VEC(Mentions) mentions;
    const char *ambiguous; // a mentioned name that has two values in one scope, or NULL
    const char *entangled; // a constant that a macro uses and that cannot be declared, or NULL
    uint32_t piece;
    VEC(const char *) hidden; // macros to restore at the end of the piece
} Symbols;

Symbols symbols_collect(Plan *plan);
void symbols_free(Symbols *symbols);

void symbols_add(Symbols *symbols, uint32_t scope, Symbol symbol);

// The present piece with the values of those constants that cannot be declared, unless their names
// are among the `kept`.
CText symbols_write_out(const Symbols *symbols, uint32_t scope, CText text, const StringVec *kept);

// The header must not define the net's constants, so their values stand in sizes and conditions.
CText symbols_for_header(const Symbols *symbols, uint32_t scope, CText text);

// A C constant with this value.
const char *integer_literal(Plan *plan, int64_t value);

// Starts a piece of text, and says whether the piece may use a name, itself or through a macro.
void symbols_read(Symbols *symbols, const char *text);
bool symbols_mentioned(const Symbols *symbols, const char *name);

// Whether the scope itself has a constant or a type by this name.
bool symbols_declared(const Symbols *symbols, uint32_t scope, const char *name);

// Makes room for a variable or member in the piece, if a macro might have its name.
void put_room_for(Writer *writer, Symbols *symbols, uint32_t scope, const char *name);

// What the piece needs of its scope, before its function.
void put_scope_macros(Writer *writer, Symbols *symbols, uint32_t scope);

// Ends the piece, and restores the macros that it hid.
void put_piece_end(Writer *writer, Symbols *symbols);

// The top level's names, then the `code` of each module. False after reporting an error.
bool put_code_blocks(Writer *writer, Symbols *symbols, Diagnostics *diagnostics);

// Once all the pieces are written. False after reporting a name that C would misread.
bool symbols_check(const Symbols *symbols, Diagnostics *diagnostics);

#endif
