grammar Sample;
options { caseInsensitive = true; }
tokens { EXTRA }
@members { int depth = 0; }

program : statement+? EOF ;
statement [int n] returns [int v]
    : 'if' e 'then' statement[0] ('else' statement[1])? # Branch
    | name=ID '=' value+=e (';' | EOF) {depth++;}       # Assignment
    | {depth > 0}? '@' ~(';' | ID) . ';'                # Other
    ;
e : <assoc=right> e '^' e | e '?' | e op=('*' | '+') e | not | '-' e | ID | NUMBER | STRING ;
not : '!' e ;

ID : LETTER (LETTER | '0'..'9')* ;
fragment LETTER : [a-z_\p{Lu}\u00e9] ;
NUMBER : [0-9]+ ;
STRING : '"' ('\\"' | .)*? '"' ;
COMMENT : '(*' (COMMENT | .)*? ('*)' | EOF) -> channel(HIDDEN) ;
SPACE : [ \r\n]+ -> skip ;
