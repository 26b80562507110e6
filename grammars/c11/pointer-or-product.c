void f(void) { T * x; }
