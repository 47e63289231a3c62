/* Words, numbers and signs. Keywords are tokens of their own, and the grammar takes them as names
   where a name is wanted. C text is measured by c_text.c and then skipped here. */
%option reentrant prefix="pn_scanner_" extra-type="Parser *"
%option full 8bit noyywrap nounput nodefault never-interactive warn
%option noyyalloc noyyrealloc noyyfree

%top{
#include "grammar/parser.h"
}

%{
#include "grammar/characters.h"
#include "support/memory.h"

#define YY_DECL int scan_token(yyscan_t yyscanner)
#define YY_USER_ACTION                                                                             \
    yyextra->token.begin = yyextra->token.end;                                                     \
    yyextra->token.end += (uint32_t)yyleng;
%}

TAIL    [\x80-\xBF]
/* Letters beyond ASCII, less the blocks of punctuation, arrows and other signs. */
LATIN   \xC2\xB5|\xC3[\x80-\x96\x98-\xB6\xB8-\xBF]
FOREIGN {LATIN}|[\xC4-\xDF]{TAIL}|([\xE0\xE1\xE4-\xED]{TAIL}|\xE3[\x81-\xBF]){TAIL}
LETTER  [A-Za-z_]|{FOREIGN}
SPLICE  \\[ \t]*\n
QUOTING \"([^"\\\n]|\\.)*

%%

[ \t\n\f\v]+|{SPLICE}
"//"([^\n]|{SPLICE})*               |
"/*"([^*]|"*"+[^*/])*"*"+"/"        scan_comment(yyextra);
"/*"([^*]|"*"+[^*/])*"*"*           return TOKEN_STRAY;

action          return TOKEN_ACTION;
after           return TOKEN_AFTER;
allow           return TOKEN_ALLOW;
always          return TOKEN_ALWAYS;
as              return TOKEN_AS;
capacity        return TOKEN_CAPACITY;
carries         return TOKEN_CARRIES;
code            return TOKEN_CODE;
colou?r         return TOKEN_COLOUR;
const           return TOKEN_CONST;
context         return TOKEN_CONTEXT;
dead            return TOKEN_DEAD;
environment     return TOKEN_ENVIRONMENT;
event           return TOKEN_EVENT;
fifo            return TOKEN_FIFO;
final           return TOKEN_FINAL;
home            return TOKEN_HOME;
import          return TOKEN_IMPORT;
include         return TOKEN_INCLUDE;
instance        return TOKEN_INSTANCE;
irreversible    return TOKEN_IRREVERSIBLE;
module          return TOKEN_MODULE;
net             return TOKEN_NET;
never           return TOKEN_NEVER;
on              return TOKEN_ON;
out             return TOKEN_OUT;
place           return TOKEN_PLACE;
priority        return TOKEN_PRIORITY;
reachable       return TOKEN_REACHABLE;
reads           return TOKEN_READS;
schedule        return TOKEN_SCHEDULE;
stack           return TOKEN_STACK;
stream          return TOKEN_STREAM;
sync            return TOKEN_SYNC;
transient       return TOKEN_TRANSIENT;
transition      return TOKEN_TRANSITION;
unless          return TOKEN_UNLESS;
when            return TOKEN_WHEN;
where           return TOKEN_WHERE;

{LETTER}({LETTER}|[0-9])*           return TOKEN_WORD;
"."[0-9]({LETTER}|[0-9])*           return TOKEN_DOT_DIGITS;
[0-9]+|0[xX][0-9A-Fa-f]+|0[bB][01]+ return TOKEN_NUMBER;
[0-9]+"."[0-9]+                     return TOKEN_DECIMAL;
{QUOTING}\"                         return TOKEN_STRING;
{QUOTING}                           return TOKEN_STRAY;

"->"            return TOKEN_ARROW;
".."            return TOKEN_DOTS;
"&&"            return TOKEN_AND;
"||"            return TOKEN_OR;
"=="            return TOKEN_EQUAL;
"!="            return TOKEN_UNEQUAL;
"<="            return TOKEN_AT_MOST;
">="            return TOKEN_AT_LEAST;
"<<"            return TOKEN_SHIFT_LEFT;
">>"            return TOKEN_SHIFT_RIGHT;
"<"             return scan_less_than(yyextra);
"{"             return scan_open_brace(yyextra);
"}"             return scan_close_brace(yyextra);
[-+*/%&|^~!?:;,.=>()\[\]]           return yytext[0];

[\xC0-\xFF]{TAIL}*|.                if (!character_blank_length(yytext)) return TOKEN_STRAY;

%%

void scan_skip(yyscan_t scanner, uint32_t count) {
    yyget_extra(scanner)->token.end += count;
    while (count--) {
        input(scanner);
    }
}

void *yyalloc(yy_size_t size, yyscan_t scanner) {
    return memory_resize(NULL, size, 1);
}

void *yyrealloc(void *block, yy_size_t size, yyscan_t scanner) {
    return memory_resize(block, size, 1);
}

void yyfree(void *block, yyscan_t scanner) {
    free(block);
}
