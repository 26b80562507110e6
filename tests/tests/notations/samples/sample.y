%{
#include <stdio.h> /* %} */
%}
%require "3.2"
%define api.token.prefix {T_}
%define lr.type ielr
%code requires { char c = '}'; }
%union { int n; }
%token <int> NUM 300 "number" END 0 _("end")
%token <std::pair<int, int>> NAME STRING
%nterm <int> e
%left '+' '-'
%precedence NEG
%destructor { free($$); } <*>
%expect 0
%start top
%%
top: %empty | top stmt ';' | top error '\n' { yyerrok; } ;
stmt[s]: NAME { mark("{"); } '=' e[value] // sets
e: e '+' e %dprec 1 %merge <f> | '-' e %prec NEG { $$ = -$2; } | "number" | STRING | '\x28' e ')' ;;
%%
int main(void) { return 0; }
