%top{
#define TOKEN(x) return T_##x
}
%option stack noyywrap
%x COMMENT TEXT
%s LINE
D     [[:digit:]]
ID    (?i:[a-z_])({D}|[a-z]{-}[q])*
%%
  /* Comments nest. */
<INITIAL,COMMENT>"/*"  yy_push_state(COMMENT);
<COMMENT>{
  "*/"      { yy_pop_state(); }
  .|\n      ;
  <<EOF>>   { yyterminate(); }
}
^#.*$       |
[ \t\n]+    /* skip */
{D}{1,9}/[^.]  { return T_NUM; }
{ID}        { if (yyleng > 3) { yyless(3); } return T_NAME; }
\"          { BEGIN(TEXT); yymore(); }
<TEXT>[^"]*\"  { BEGIN INITIAL; TOKEN(STRING); }
[-+=;()\x80-\377]  return yytext[0];
%%
int unused;
