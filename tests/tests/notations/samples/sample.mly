%{ let brace = '}' (* "%}" *) %}
%token <int> NUM "1"
%token <[> `A] -> string> NAME STRING
%token PLUS "+" MINUS EQUAL "=" SEMI LEFT RIGHT EOF
%left "+" MINUS
%nonassoc NEG
%start <unit list> top
%start <int> e
%type <unit> stmt
%on_error_reduce e
%%
top: all = terminated(stmt, SEMI)* EOF { all } [@name top]
stmt: NAME; "="; e | error { {|}|} }
%public %inline op: "+" { (+) } | MINUS { (-) }
e: a = e f = op b = e { f a b } | MINUS e %prec NEG { - $2 } | atom { $1 }
  | NAME wrap(LEFT, separated_list(SEMI, e), RIGHT) option(STRING NUM { 0 }) { 0 }
wrap(l, x, r): l y = x r { y }
let atom == ~ = NUM; < > | LEFT; ~ = e; RIGHT; <Group>
%%
let () = ()
