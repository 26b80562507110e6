grammar Data;

document : datum EOF ;
datum    : record | list | TEXT | NUMERAL | 'true' | 'false' | 'null' ;
record   : '{' (entry (',' entry)*)? '}' ;
entry    : TEXT ':' datum ;
list     : '[' (datum (',' datum)*)? ']' ;

TEXT    : '"' ('\\' . | ~["\\])* '"' ;
NUMERAL : '-'? [0-9]+ ('.' [0-9]+)? ([Ee] [+-]? [0-9]+)? ;
BLANKS  : [\t\n\r ]+ -> skip ;
