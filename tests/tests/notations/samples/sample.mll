{ open Parser let quote = '"' }
let digit = ['0'-'9']
let letter = ['a'-'z' '\x5f' '\195'] # ['q']
rule token = parse
  | [' ' '\t' '\n']+ { token lexbuf }
  | "(*" { comment 0 lexbuf; token lexbuf }
  | digit+ ('.' digit*)? as n { NUM (int_of_string n) }
  | letter (letter | digit)* as w { match w with "minus" -> MINUS | _ -> NAME w }
  | '"' { STRING (text lexbuf) }
  | '+' { PLUS } | '=' { EQUAL } | ';' { SEMI } | "(" { LEFT } | ")" { RIGHT }
  | eof { EOF }
  | _ { failwith "character" }
and comment depth = parse
  | "*)" { if depth > 0 then comment (depth - 1) lexbuf }
  | "(*" { comment (depth + 1) lexbuf }
  | [^ '*'] | _ { comment depth lexbuf }
and text = shortest
  | (_* as s) '"' { s }
{ (* the end *) }
