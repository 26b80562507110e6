# 0 "extensions.c"
# 1 "<built-in>" 1 3 4
typedef __builtin_va_list arguments;
extern int report (const char *__restrict, ...) __asm__ ("" "report2")
     __attribute__ ((__nothrow__ , __format__ (__printf__, 1, 2)));
# 3 "extensions.c" 2
struct __attribute__((packed)) pair { char tag; __extension__ unsigned long long value : 40; };

static __inline int largest(int count, ...)
{
  arguments rest;
  static const void *next[] = { [0 ... 1] = &&again, &&done };
  int best = 0;
  __builtin_va_start(rest, count);
again:
  best = ({ __auto_type one = __builtin_va_arg(rest, int); one > best ? one : best; });
  __asm__ __volatile__ ("" : "+r" (best) : : "memory");
  goto *next[--count ? 0 : 2];
done:
  return best ?: __builtin_offsetof(struct pair, tag);
}
