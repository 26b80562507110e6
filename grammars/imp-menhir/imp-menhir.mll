(* The lexer of imp-menhir.mly. Comments nest. *)
{
open Parser

exception Error of string
}

let digit = ['0'-'9']
let letter = ['a'-'z' 'A'-'Z' '_']

rule token = parse
  | [' ' '\t' '\r']+ { token lexbuf }
  | '\n' { Lexing.new_line lexbuf; token lexbuf }
  | "(*" { comment lexbuf; token lexbuf }
  | "true" { TRUE }
  | "false" { FALSE }
  | "not" { NOT }
  | "and" { AND }
  | "or" { OR }
  | "skip" { SKIP }
  | "print" { PRINT }
  | "if" { IF }
  | "then" { THEN }
  | "else" { ELSE }
  | "while" { WHILE }
  | "do" { DO }
  | "end" { END }
  | digit+ as digits { INT (int_of_string digits) }
  | letter (letter | digit)* as name { NAME name }
  | '+' { PLUS }
  | '-' { MINUS }
  | '*' { TIMES }
  | '/' { DIVIDE }
  | '%' { MODULO }
  | '=' { EQUAL }
  | "<>" { UNEQUAL }
  | '<' { LESS }
  | "<=" { AT_MOST }
  | ":=" { ASSIGN }
  | ';' { SEMICOLON }
  | ',' { COMMA }
  | '(' { LEFT }
  | ')' { RIGHT }
  | eof { EOF }
  | _ { raise (Error "unexpected character") }

and comment = parse
  | "*)" { () }
  | "(*" { comment lexbuf; comment lexbuf }
  | eof { raise (Error "this comment is never closed") }
  | _ { comment lexbuf }
