// The grammar of .pn files, and of the claims and markings given on the command line. Actions only
// build nodes. Any keyword may be a name, which stays free of conflicts because a name never stands
// where a declaration or a clause could begin.
%require "3.6"
%define api.pure full
%define api.prefix {pn_}
%define api.token.prefix {TOKEN_}
%define api.location.type {Span}
%define parse.error custom
%define parse.lac full
%locations
%param {Parser *p}
%expect 0

%code requires {
#include "grammar/parsing.h"
}

%code provides {
int pn_lex(PN_STYPE *value, Span *span, Parser *parser);
int token_of_word(const char *word); // a keyword's, or else TOKEN_WORD
}

%code {
#include <string.h>

#define YYLLOC_DEFAULT(result, parts, count)                                                       \
    ((result) = (count) ? span_join(YYRHSLOC(parts, 1), YYRHSLOC(parts, count))                    \
                        : (Span){p->token.source, YYRHSLOC(parts, 0).end, YYRHSLOC(parts, 0).end})
// The stack never grows, so it is full only when the text nests too deeply.
#define YYINITDEPTH (8 * SYNTAX_MAX_DEPTH)
#define YYMAXDEPTH YYINITDEPTH
#define pn_error(span, parser, message) parser_stop_too_deep((parser), *(span))

#define NOTHING list_of(NULL)
#define PAIR(first, second) list_add(list_of(first), (second))
#define LED_BY(first, rest) list_join(list_of(first), (rest))
}

%union {
    Node *node;
    NodeList list;
    NodeKind kind;
}

%token START_FILE START_CLAIM START_MARKING
%token WORD "a name" NUMBER "a number" DECIMAL "a fraction" STRING "a quoted text"
%token DOT_DIGITS "a numbered part" HEADER "<header>" STRAY "a stray character"
%token <node> C_BLOCK "C in braces" C_REST "C in parentheses" C_DELAY "C for a delay"
%token OPEN_BLOCK "a '{'" CLOSE_BLOCK "a '}'"
%token ARROW "'->'" DOTS "'..'" AND "'&&'" OR "'||'" EQUAL "'=='" UNEQUAL "'!='"
%token IMPLIES "'=>'" ON_EVENT "an 'on' before an event"
%token AT_MOST "'<='" AT_LEAST "'>='" SHIFT_LEFT "'<<'" SHIFT_RIGHT "'>>'"
// The keywords. token_of_word needs them in a row and in alphabetical order.
%token ABNORMAL "abnormal" ACTION "action" AFTER "after" ALLOW "allow" ALWAYS "always" AS "as"
%token ASSUME "assume" AT "at" CAPACITY "capacity" CARRIES "carries" CLEARS "clears" CODE "code"
%token COLOUR "colour" CONST "const" CONTEXT "context" DEAD "dead" ENVIRONMENT "environment"
%token EVENT "event" EVERY "every" FIFO "fifo" FINAL "final" FOR "for" GROUP "group" HOME "home"
%token IF "if" IMPORT "import" IN "in" INBOX "inbox" INCLUDE "include" INPUT "input"
%token INSTANCE "instance" IRREVERSIBLE "irreversible" LEAST "least" MODULE "module" MOST "most"
%token NET "net" NEVER "never" ON "on" OUT "out" OUTPUT "output" PLACE "place" PRIORITY "priority"
%token REACHABLE "reachable" READS "reads" RESTARTS "restarts" SCHEDULE "schedule" SET "set"
%token SETTLED "settled" STACK "stack" STREAM "stream" SYNC "sync" THEN "then"
%token TRANSIENT "transient" TRANSITION "transition" UNLESS "unless" UNTIMED "untimed" VAR "var"
%token WHEN "when" WHENEVER "whenever" WHERE "where" WITHIN "within"

%precedence ':'
%precedence '?'
%left OR
%left AND
%left '|'
%left '^'
%left '&'
%nonassoc EQUAL UNEQUAL
%nonassoc '<' '>' AT_MOST AT_LEAST
%left SHIFT_LEFT SHIFT_RIGHT
%left '+' '-'
%left '*' '/' '%'
%precedence UNARY

%type <list> declarations declaration constants places place_options events values names
%type <list> parameter_list module_parameter_list clauses members references all_of expressions
%type <list> arguments event_options variables variable_options inputs groups assignments calls
%type <list> marking
%type <node> variable input group warning assignment any_of wait delay_end valued_parameter
%type <node> single block constant definition place place_option event event_option type
%type <node> claim label plain_claim trigger response duration assumption
%type <node> parameters parameter module_parameters module_parameter array
%type <node> arcs fusion clause body c_in_parentheses
%type <node> expression range value operand call reference name
%type <kind> valued_word claim_word bound_word how_often

%%

start
    : START_FILE declarations           { p->result = make_node(p, NODE_BLOCK, @$, $2); }
    | START_CLAIM claim                 { p->result = $2; }
    | START_CLAIM claim ';'             { p->result = $2; }
    | START_MARKING marking             { p->result = make_node(p, NODE_EXACTLY, @2, $2); }
    ;

declarations
    : %empty                            { $$ = NOTHING; }
    | declarations declaration          { $$ = list_join($1, $2); }
    | declarations error resume         { $$ = $1; parser_skipped(p, span_join(@2, @3)); yyerrok; }
    ;

resume: ';' | '}' | C_BLOCK | block ;

block
    : OPEN_BLOCK declarations CLOSE_BLOCK
        { $$ = make_node(p, NODE_BLOCK, @$, $2); }
    | OPEN_BLOCK declarations error CLOSE_BLOCK
        { $$ = make_node(p, NODE_BLOCK, @$, $2); parser_skipped(p, @3); yyerrok; }
    ;

declaration
    : ';'                               { $$ = NOTHING; }
    | single                            { $$ = list_of($1); }
    | CONST constants ';'               { $$ = $2; }
    | PLACE places ';'                  { $$ = list_share_options(p, $2); }
    | EVENT events ';'                  { $$ = list_share_options(p, $2); }
    | INBOX expression ':' events ';'   { $$ = list_put_in_inbox(p, $4, span_join(@1, @2), $2); }
    | VAR variables ';'                 { $$ = list_share_options(p, $2); }
    | INPUT inputs ';'                  { $$ = $2; }
    | GROUP groups ';'                  { $$ = $2; }
    ;

single
    : NET name ';'                      { $$ = make_unary(p, NODE_NET, @$, $2); }
    | SCHEDULE name ';'                 { $$ = make_unary(p, NODE_SCHEDULE, @$, $2); }
    | IMPORT STRING ';'                 { $$ = make_text(p, NODE_IMPORT, @2); }
    | INCLUDE header ';'
        { $$ = make_unary(p, NODE_INCLUDE, @$, make_text(p, NODE_C, @2)); }
    | CONTEXT C_BLOCK                   { $$ = make_unary(p, NODE_CONTEXT, @$, $2); }
    | CODE C_BLOCK                      { $$ = make_unary(p, NODE_CODE, @$, $2); }
    | COLOUR name definition ';'        { $$ = make_binary(p, NODE_COLOUR, $2, $3); }
    | COLOUR name values
        { $$ = make_binary(p, NODE_COLOUR, $2, make_node(p, NODE_VALUES, @3, $3)); }
    | TRANSITION name parameters ':' arcs body
        { $$ = make_node(p, NODE_TRANSITION, @$, list_join(PAIR($2, $3), PAIR($5, $6))); }
    | SYNC name array parameters '=' fusion body
        { $$ = make_node(p, NODE_SYNC, @$, list_join(list_add(PAIR($2, $3), $4), PAIR($6, $7))); }
    | OUTPUT name '=' response body
        { $$ = make_node(p, NODE_OUTPUT, @$, list_add(PAIR($2, $4), $5)); }
    | ACTION reference C_BLOCK          { $$ = make_binary(p, NODE_ACTION, $2, $3); }
    | MODULE name module_parameters block
        { $$ = make_node(p, NODE_MODULE, @$, list_add(PAIR($2, $3), $4)); }
    | ENVIRONMENT name block            { $$ = make_binary(p, NODE_ENVIRONMENT, $2, $3); }
    | INSTANCE name array '=' name arguments ';'
        { $$ = make_node(p, NODE_INSTANCE, @$, list_add(PAIR($2, $3),
                         make_node(p, NODE_CALL, span_join(@5, @6), LED_BY($5, $6)))); }
    | claim ';'
    | ASSUME assumption ';'             { $$ = $2; $$->span.begin = @1.begin; }
    | FINAL expression ';'
        { $$ = make_worded(p, NODE_FINAL, span_join(@1, @2), list_of($2)); }
    | ALLOW DEAD references ';'
        { $$ = make_worded(p, NODE_ALLOW_DEAD, span_join(@1, @3), $3); }
    | ALLOW IRREVERSIBLE ';'
        { $$ = make_worded(p, NODE_ALLOW_IRREVERSIBLE, span_join(@1, @2), NOTHING); }
    | ALLOW UNTIMED ';'
        { $$ = make_worded(p, NODE_ALLOW_UNTIMED, span_join(@1, @2), NOTHING); }
    | ALLOW warning ';'
        { $$ = make_worded(p, NODE_SILENCE, span_join(@1, @2), list_of($2)); }
    | ALLOW warning references ';'
        { $$ = make_worded(p, NODE_SILENCE, span_join(@1, @3), LED_BY($2, $3)); }
    ;

header: STRING | HEADER ;
warning: other_word                     { $$ = make_name(p, @1); } ;

// Claims and assumptions

claim
    : plain_claim
    | label ':' plain_claim             { $$ = $3; node_put_label($$, $1); }
    ;

label: STRING                           { $$ = make_label(p, @1); } ;

// As in c_in_parentheses, the flag is set before another token is read.
plain_claim
    : claim_word expression             { $$ = make_worded(p, $1, @$, list_of($2)); }
    | WHENEVER { p->trigger_follows = true; } trigger THEN response bound_word duration
        { $$ = make_worded(p, $6, @$, list_add(PAIR($3, $5), $7)); }
    ;

claim_word
    : NEVER                             { $$ = NODE_NEVER; }
    | ALWAYS                            { $$ = NODE_ALWAYS; }
    | REACHABLE                         { $$ = NODE_REACHABLE; }
    | HOME                              { $$ = NODE_HOME; }
    | SETTLED                           { $$ = NODE_SETTLED; }
    ;

trigger
    : expression                        { $$ = make_worded(p, NODE_CONDITION, @$, list_of($1)); }
    | ON_EVENT reference                { $$ = make_worded(p, NODE_POST, @$, list_of($2)); }
    ;

response: expression                    { $$ = make_worded(p, NODE_CONDITION, @$, list_of($1)); } ;

bound_word
    : WITHIN                            { $$ = NODE_WITHIN; }
    | FOR                               { $$ = NODE_FOR; }
    ;

duration
    : expression                        { $$ = make_worded(p, NODE_DURATION, @$, list_of($1)); }
    | expression WORD
        { $$ = make_worded(p, NODE_DURATION, @$, PAIR($1, make_name(p, @2))); }
    ;

assumption: reference how_often duration { $$ = make_worded(p, $2, @$, PAIR($1, $3)); } ;

how_often
    : EVERY                             { $$ = NODE_EVERY; }
    | AT MOST EVERY                     { $$ = NODE_AT_MOST_EVERY; }
    | AT LEAST EVERY                    { $$ = NODE_AT_LEAST_EVERY; }
    ;

// Constants, colours, places and events

constants
    : constant                          { $$ = list_of($1); }
    | constants ',' constant            { $$ = list_add($1, $3); }
    ;

constant: name definition               { $$ = make_binary(p, NODE_CONST, $1, $2); } ;
definition: '=' expression              { $$ = make_unary(p, NODE_DEFINITION, @$, $2); } ;
type: ':' expression                    { $$ = make_unary(p, NODE_TYPE, @$, $2); } ;

values
    : '{' names last_comma '}'          { $$ = $2; }
    | '=' '{' names last_comma '}'      { $$ = $3; }
    ;

last_comma: %empty | ',' ;

names
    : name                              { $$ = list_of($1); }
    | names ',' name                    { $$ = list_add($1, $3); }
    ;

places
    : place                             { $$ = list_of($1); }
    | places ',' place                  { $$ = list_add($1, $3); }
    ;

place: name place_options               { $$ = make_node(p, NODE_PLACE, @$, LED_BY($1, $2)); } ;

place_options
    : %empty                            { $$ = NOTHING; }
    | place_options place_option        { $$ = list_add_once(p, $1, $2); }
    ;

place_option
    : type
    | definition
    | CAPACITY expression               { $$ = make_unary(p, NODE_CAPACITY, @$, $2); }
    | order                             { $$ = make_unary(p, NODE_ORDER, @$, make_name(p, @1)); }
    | CARRIES c_in_parentheses          { $$ = make_unary(p, NODE_CARRIES, @$, $2); }
    ;

order: FIFO | STACK | STREAM ;

// The action runs before another token is read, as nothing else can follow the parenthesis.
c_in_parentheses: '(' { p->c_follows = true; } C_REST { $$ = $3; } ;

events
    : event                             { $$ = list_of($1); }
    | events ',' event                  { $$ = list_add($1, $3); }
    ;

event: name event_options               { $$ = make_node(p, NODE_EVENT, @$, LED_BY($1, $2)); } ;

event_options
    : %empty                            { $$ = NOTHING; }
    | event_options event_option        { $$ = list_add_once(p, $1, $2); }
    ;

event_option
    : TRANSIENT                         { $$ = make_node(p, NODE_TRANSIENT, @$, NOTHING); }
    | ABNORMAL                          { $$ = make_node(p, NODE_ABNORMAL, @$, NOTHING); }
    | CARRIES c_in_parentheses          { $$ = make_unary(p, NODE_CARRIES, @$, $2); }
    ;

// Variables, inputs and groups

variables
    : variable                          { $$ = list_of($1); }
    | variables ',' variable            { $$ = list_add($1, $3); }
    ;

variable: name variable_options         { $$ = make_node(p, NODE_VAR, @$, LED_BY($1, $2)); } ;

variable_options
    : %empty                            { $$ = NOTHING; }
    | type                              { $$ = list_of($1); }
    | definition                        { $$ = list_of($1); }
    | type definition                   { $$ = PAIR($1, $2); }
    ;

inputs
    : input                             { $$ = list_of($1); }
    | inputs ',' input                  { $$ = list_add($1, $3); }
    ;

input
    : name '=' c_in_parentheses         { $$ = make_node(p, NODE_INPUT, @$, PAIR($1, $3)); }
    | name type '=' c_in_parentheses
        { $$ = make_node(p, NODE_INPUT, @$, list_add(PAIR($1, $2), $4)); }
    ;

groups
    : group                             { $$ = list_of($1); }
    | groups ',' group                  { $$ = list_add($1, $3); }
    ;

group: name definition                  { $$ = make_binary(p, NODE_GROUP, $1, $2); } ;

// Transitions and syncs

parameters
    : no_parameters                     { $$ = make_node(p, NODE_PARAMETERS, @$, NOTHING); }
    | '(' parameter_list ')'
        { $$ = make_node(p, NODE_PARAMETERS, @$, list_share_options(p, $2)); }
    ;

no_parameters: %empty | '(' ')' ;

parameter_list
    : parameter                         { $$ = list_of($1); }
    | parameter_list ',' parameter      { $$ = list_add($1, $3); }
    ;

parameter
    : name                              { $$ = make_unary(p, NODE_PARAMETER, @$, $1); }
    | name type                         { $$ = make_binary(p, NODE_PARAMETER, $1, $2); }
    | OUT name type                     { $$ = make_binary(p, NODE_OUT, $2, $3); }
    ;

arcs
    : range ARROW range clauses
        { $$ = make_worded(p, NODE_SIGNATURE, @$, list_join(PAIR(make_unary(p, NODE_INPUTS, @1, $1),
                           make_unary(p, NODE_OUTPUTS, @3, $3)), $4)); }
    ;

fusion
    : members clauses
        { $$ = make_worded(p, NODE_SIGNATURE, @$, LED_BY(make_node(p, NODE_MEMBERS, @1, $1), $2)); }
    ;

members
    : call                              { $$ = list_of($1); }
    | members '&' call                  { $$ = list_add($1, $3); }
    ;

clauses
    : %empty                            { $$ = NOTHING; }
    | clauses clause                    { $$ = list_add_once(p, $1, $2); }
    ;

clause
    : WHERE expression                  { $$ = make_unary(p, NODE_WHERE, @$, $2); }
    | READS expressions                 { $$ = make_node(p, NODE_READS, @$, $2); }
    | UNLESS expressions                { $$ = make_node(p, NODE_UNLESS, @$, $2); }
    | WHEN c_in_parentheses             { $$ = make_unary(p, NODE_WHEN, @$, $2); }
    | ON all_of                         { $$ = make_node(p, NODE_ON, @$, $2); }
    | AFTER duration                    { $$ = make_unary(p, NODE_AFTER, @$, $2); }
    | ABNORMAL                          { $$ = make_node(p, NODE_ABNORMAL, @$, NOTHING); }
    | PRIORITY expression               { $$ = make_unary(p, NODE_PRIORITY, @$, $2); }
    | IF expression                     { $$ = make_unary(p, NODE_IF, @$, $2); }
    | SET assignments                   { $$ = make_node(p, NODE_SET, @$, $2); }
    | CLEARS expressions                { $$ = make_node(p, NODE_CLEARS, @$, $2); }
    | RESTARTS calls                    { $$ = make_node(p, NODE_RESTARTS, @$, $2); }
    | AFTER C_DELAY IN delay_end DOTS delay_end
        { $$ = make_node(p, NODE_AFTER, @$, list_add(PAIR($4, $6), $2)); }
    ;

delay_end
    : value                             { $$ = make_worded(p, NODE_DURATION, @$, list_of($1)); }
    | value WORD
        { $$ = make_worded(p, NODE_DURATION, @$, PAIR($1, make_name(p, @2))); }
    ;

all_of
    : any_of                            { $$ = list_of($1); }
    | all_of '&' any_of                 { $$ = list_add($1, $3); }
    ;

any_of
    : wait
    | any_of '|' wait                   { $$ = make_chain(p, NODE_BIT_OR, $1, $3); }
    ;

wait
    : reference
    | reference AS name                 { $$ = make_binary(p, NODE_AS, $1, $3); }
    | '(' any_of ')'                    { $$ = make_unary(p, NODE_TUPLE, @$, $2); }
    ;

assignments
    : assignment                        { $$ = list_of($1); }
    | assignments ',' assignment        { $$ = list_add($1, $3); }
    ;

assignment: reference '=' expression    { $$ = make_binary(p, NODE_ASSIGNMENT, $1, $3); } ;

calls
    : call                              { $$ = list_of($1); }
    | calls ',' call                    { $$ = list_add($1, $3); }
    ;

body
    : ';'                               { $$ = NULL; }
    | C_BLOCK
    ;

// Modules

module_parameters
    : no_parameters                     { $$ = make_node(p, NODE_PARAMETERS, @$, NOTHING); }
    | '(' module_parameter_list ')'     { $$ = make_node(p, NODE_PARAMETERS, @$, $2); }
    ;

module_parameter_list
    : module_parameter                  { $$ = list_of($1); }
    | module_parameter_list ',' module_parameter { $$ = list_add($1, $3); }
    ;

module_parameter
    : CONST name                        { $$ = make_unary(p, NODE_CONST, @2, $2); }
    | CONST constant                    { $$ = $2; }
    | COLOUR name                       { $$ = make_unary(p, NODE_COLOUR, @2, $2); }
    | PLACE name                        { $$ = make_unary(p, NODE_PLACE, @2, $2); }
    | PLACE name type                   { $$ = make_binary(p, NODE_PLACE, $2, $3); }
    | EVENT name                        { $$ = make_unary(p, NODE_EVENT, @2, $2); }
    | GROUP name                        { $$ = make_unary(p, NODE_GROUP, @2, $2); }
    | OUTPUT name                       { $$ = make_unary(p, NODE_OUTPUT, @2, $2); }
    | valued_parameter
    ;

valued_parameter
    : valued_word name                  { $$ = make_unary(p, $1, @2, $2); }
    | valued_word name type             { $$ = make_binary(p, $1, $2, $3); }
    ;

valued_word
    : VAR                               { $$ = NODE_VAR; }
    | INPUT                             { $$ = NODE_INPUT; }
    ;

array
    : %empty                            { $$ = NULL; }
    | '[' expression ']'                { $$ = make_unary(p, NODE_ARRAY, @$, $2); }
    | '[' name ':' expression ']'       { $$ = make_node(p, NODE_ARRAY, @$, PAIR($4, $2)); }
    ;

arguments
    : no_parameters                     { $$ = NOTHING; }
    | '(' expressions ')'               { $$ = $2; }
    ;

// Expressions

expressions
    : expression                        { $$ = list_of($1); }
    | expressions ',' expression        { $$ = list_add($1, $3); }
    ;

expression
    : range
    | range IMPLIES expression          { $$ = make_binary(p, NODE_IMPLIES, $1, $3); }
    ;

range
    : value
    | value DOTS value                  { $$ = make_binary(p, NODE_RANGE, $1, $3); }
    ;

value
    : operand
    | value '?' value ':' value
        { $$ = make_node(p, NODE_CONDITIONAL, @$, list_add(PAIR($1, $3), $5)); }
    | value OR value                    { $$ = make_chain(p, NODE_OR, $1, $3); }
    | value AND value                   { $$ = make_chain(p, NODE_AND, $1, $3); }
    | value '|' value                   { $$ = make_chain(p, NODE_BIT_OR, $1, $3); }
    | value '^' value                   { $$ = make_binary(p, NODE_BIT_XOR, $1, $3); }
    | value '&' value                   { $$ = make_binary(p, NODE_BIT_AND, $1, $3); }
    | value EQUAL value                 { $$ = make_binary(p, NODE_EQUAL, $1, $3); }
    | value UNEQUAL value               { $$ = make_binary(p, NODE_UNEQUAL, $1, $3); }
    | value '<' value                   { $$ = make_binary(p, NODE_LESS, $1, $3); }
    | value '>' value                   { $$ = make_binary(p, NODE_GREATER, $1, $3); }
    | value AT_MOST value               { $$ = make_binary(p, NODE_AT_MOST, $1, $3); }
    | value AT_LEAST value              { $$ = make_binary(p, NODE_AT_LEAST, $1, $3); }
    | value SHIFT_LEFT value            { $$ = make_binary(p, NODE_SHIFT_LEFT, $1, $3); }
    | value SHIFT_RIGHT value           { $$ = make_binary(p, NODE_SHIFT_RIGHT, $1, $3); }
    | value '+' value                   { $$ = make_chain(p, NODE_SUM, $1, $3); }
    | value '-' value
        { $$ = make_chain(p, NODE_SUM, $1, make_unary(p, NODE_SUBTRACTED, span_join(@2, @3), $3)); }
    | value '*' value                   { $$ = make_binary(p, NODE_MULTIPLY, $1, $3); }
    | value '/' value                   { $$ = make_binary(p, NODE_DIVIDE, $1, $3); }
    | value '%' value                   { $$ = make_binary(p, NODE_REMAINDER, $1, $3); }
    | '-' value %prec UNARY             { $$ = make_unary(p, NODE_NEGATE, @$, $2); }
    | '!' value %prec UNARY             { $$ = make_unary(p, NODE_NOT, @$, $2); }
    | '~' value %prec UNARY             { $$ = make_unary(p, NODE_COMPLEMENT, @$, $2); }
    ;

operand
    : NUMBER                            { $$ = make_number(p, @1); }
    | DECIMAL                           { $$ = make_text(p, NODE_DECIMAL, @1); }
    | call
    | call AS name                      { $$ = make_binary(p, NODE_AS, $1, $3); }
    | '(' expressions ')'               { $$ = make_node(p, NODE_TUPLE, @$, $2); }
    | '[' marking ']'                   { $$ = make_node(p, NODE_EXACTLY, @$, $2); }
    ;

marking
    : expression                        { $$ = list_of($1); }
    | expression ',' assignments        { $$ = LED_BY($1, $3); }
    ;

call
    : reference
    | reference '(' expressions ')'     { $$ = make_node(p, NODE_CALL, @$, LED_BY($1, $3)); }
    ;

references
    : reference                         { $$ = list_of($1); }
    | references ',' reference          { $$ = list_add($1, $3); }
    ;

reference
    : name
    | reference '.' name                { $$ = make_binary(p, NODE_MEMBER, $1, $3); }
    | reference DOT_DIGITS              { $$ = make_binary(p, NODE_MEMBER, $1, make_name(p, @2)); }
    | reference '[' expression ']'      { $$ = make_node(p, NODE_INDEX, @$, PAIR($1, $3)); }
    ;

name: any_word                          { $$ = make_name(p, @1); } ;

any_word: other_word | STRING | DEAD | IRREVERSIBLE | UNTIMED ;

other_word
    : WORD | ABNORMAL | ACTION | AFTER | ALLOW | ALWAYS | AS | ASSUME | AT | CAPACITY | CARRIES
    | CLEARS | CODE | COLOUR | CONST | CONTEXT | ENVIRONMENT | EVENT | EVERY | FIFO | FINAL | FOR
    | GROUP | HOME | IF | IMPORT | IN | INBOX | INCLUDE | INPUT | INSTANCE | LEAST | MODULE | MOST
    | NET | NEVER | ON | OUT | OUTPUT | PLACE | PRIORITY | REACHABLE | READS | RESTARTS | SCHEDULE
    | SET | SETTLED | STACK | STREAM | SYNC | THEN | TRANSIENT | TRANSITION | UNLESS | VAR | WHEN
    | WHENEVER | WHERE | WITHIN
    ;

%%

int token_of_word(const char *word) {
    for (int low = TOKEN_ABNORMAL, high = TOKEN_WITHIN; low <= high;) {
        const int middle = (low + high) / 2;
        const char *keyword = yysymbol_name(YYTRANSLATE(middle));
        const int order = *word == *keyword ? strcmp(word, keyword) : *word - *keyword;
        if (!order) {
            return middle;
        }
        low = order > 0 ? middle + 1 : low;
        high = order < 0 ? middle - 1 : high;
    }
    return strcmp(word, "color") == 0 ? TOKEN_COLOUR : TOKEN_WORD;
}

static int yyreport_syntax_error(const yypcontext_t *context, Parser *p) {
    yysymbol_kind_t kinds[YYNTOKENS];
    const char *names[YYNTOKENS];
    const int count = yypcontext_expected_tokens(context, kinds, YYNTOKENS);
    for (int i = 0; i < count; i++) {
        names[i] = yysymbol_name(kinds[i]);
    }
    parser_unexpected(p, yysymbol_name(yypcontext_token(context)), names, (size_t)count);
    return 0;
}
