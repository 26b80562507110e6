/* The rules that every menhir grammar may use. Only their shapes matter here, so none has an action. */
%%
%inline epsilon:
%inline endrule(a): a
%inline anonymous(a): a
%inline rev(a): a
%inline flatten(a): a
midrule(a): a
embedded(a): a

%inline ioption(a): | | a
option(a): | | a
boption(a): | | a
loption(a): | | a

%inline pair(a, b): a b
%inline append(a, b): a b
%inline preceded(a, b): a b
%inline terminated(a, b): a b
%inline delimited(a, b, c): a b c
%inline separated_pair(a, b, c): a b c

list(a): | | a list(a)
nonempty_list(a): a | a nonempty_list(a)
separated_nonempty_list(between, a): a | a between separated_nonempty_list(between, a)
%inline separated_list(between, a): loption(separated_nonempty_list(between, a))
