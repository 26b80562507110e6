(* A small imperative language, as menhir reads it.

   Take %inline off [operator], and the rule [expr operator expr] holds no
   terminal, so it has no precedence: every operator is then a conflict. *)

%{
type expr =
  | Int of int
  | Bool of bool
  | Var of string
  | Unary of string * expr
  | Binary of string * expr * expr

type command =
  | Skip
  | Assign of string * expr
  | Print of expr list
  | If of expr * command list * command list
  | While of expr * command list
%}

%token <int> INT
%token <string> NAME
%token TRUE "true" FALSE "false" NOT "not" AND "and" OR "or"
%token SKIP "skip" PRINT "print" IF "if" THEN "then" ELSE "else"
%token WHILE "while" DO "do" END "end"
%token PLUS "+" MINUS "-" TIMES "*" DIVIDE "/" MODULO "%"
%token EQUAL "=" UNEQUAL "<>" LESS "<" AT_MOST "<="
%token ASSIGN ":=" SEMICOLON ";" COMMA "," LEFT "(" RIGHT ")"
%token EOF

%left "or"
%left "and"
%nonassoc "not"
%nonassoc "=" "<>" "<" "<="
%left "+" "-"
%left "*" "/" "%"
%nonassoc NEGATION

%start <command list> program

%%

program:
  | body = commands EOF { body }

commands:
  | all = separated_nonempty_list(";", command) { all }

command:
  | "skip" { Skip }
  | name = NAME ":=" value = expr { Assign (name, value) }
  | "print" values = separated_nonempty_list(",", expr) { Print values }
  | "if" test = expr "then" yes = commands no = loption(preceded("else", commands)) "end"
    { If (test, yes, no) }
  | "while" test = expr "do" body = commands "end" { While (test, body) }

expr:
  | n = INT { Int n }
  | "true" { Bool true }
  | "false" { Bool false }
  | name = NAME { Var name }
  | "(" inner = expr ")" { inner }
  | "not" operand = expr { Unary ("not", operand) }
  | "-" operand = expr %prec NEGATION { Unary ("-", operand) }
  | left = expr op = operator right = expr { Binary (op, left, right) }

%inline operator:
  | "or" { "or" }
  | "and" { "and" }
  | "=" { "=" }
  | "<>" { "<>" }
  | "<" { "<" }
  | "<=" { "<=" }
  | "+" { "+" }
  | "-" { "-" }
  | "*" { "*" }
  | "/" { "/" }
  | "%" { "%" }
