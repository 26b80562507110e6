/* Counts the words of standard input, and prints the most frequent. */
#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_WORD = 63, FIRST_CAPACITY = 1 << 6, SHOWN = 10 };

struct entry {
    char word[LONGEST_WORD + 1];
    uint32_t hash;
    unsigned long count;
};

typedef struct {
    struct entry *slots;
    size_t capacity, used;
    unsigned fold_case : 1;
} Table;

_Static_assert((FIRST_CAPACITY & (FIRST_CAPACITY - 1)) == 0, "a power " "of two");

static _Noreturn void fail(const char *reason)
{
    fprintf(stderr, "words: %s\n", reason);
    exit(1);
}

static inline uint32_t hash_of(const char *restrict text)
{
    uint32_t hash = 0x811c9dc5u;
    while (*text != '\0')
        hash = (hash ^ (unsigned char)*text++) * 16777619u;
    return hash;
}

// The slot that holds the word, or the free one where it belongs.
static struct entry *find(const Table *table, const char *word, uint32_t hash)
{
    size_t mask = table->capacity - 1;
    for (size_t at = hash & mask;; at = (at + 1) & mask) {
        struct entry *slot = &table->slots[at];
        if (slot->count == 0 || (slot->hash == hash && !strcmp(slot->word, word)))
            return slot;
    }
}

static void grow(Table *table)
{
    Table old = *table;
    table->capacity = old.capacity ? 2 * old.capacity : FIRST_CAPACITY;
    table->slots = calloc(table->capacity, sizeof *table->slots);
    if (table->slots == NULL)
        fail("out of memory");
    for (size_t i = 0; i < old.capacity; ++i) {
        if (old.slots[i].count > 0)
            *find(table, old.slots[i].word, old.slots[i].hash) = old.slots[i];
    }
    free(old.slots);
}

static void add(Table *table, const char word[static 1])
{
    if (table->used >= table->capacity * 0.75)
        grow(table);
    uint32_t hash = hash_of(word);
    struct entry *slot = find(table, word, hash);
    if (slot->count++ == 0) {
        strcpy(slot->word, word);
        slot->hash = hash;
        table->used += 1;
    }
}

static int by_count(const void *left, const void *right)
{
    const struct entry *a = left, *b = right;
    if (a->count != b->count)
        return a->count < b->count ? 1 : -1;
    else
        return strcmp(a->word, b->word);
}

static void count_words(Table *table, FILE *input)
{
    char word[LONGEST_WORD + 1] = {0};
    int length = 0, c;
    do {
        c = getc(input);
        if (isalpha(c) || (c == '\'' && length > 0)) {
            if (length < LONGEST_WORD)
                word[length++] = (char)(table->fold_case ? tolower(c) : c);
        } else if (length > 0) {
            word[length] = '\0';
            add(table, word);
            length = 0;
        }
    } while (c != EOF);
}

int main(int argc, char *argv[])
{
    Table table = {.slots = NULL, .fold_case = 0};
    int (*order)(const void *, const void *) = by_count;

    for (int i = 1; i < argc; i++) {
        switch (argv[i][0] == '-' ? argv[i][1] : 0) {
        case 'i':
            table.fold_case = 1;
            break;
        default:
            fail("usage: words [-i]");
        }
    }
    count_words(&table, stdin);
    if (table.used == 0)
        goto done;
    qsort(table.slots, table.capacity, sizeof(struct entry), order);
    for (size_t rank = 0; rank < SHOWN && rank < table.used; rank++)
        printf("%7lu %s\n", table.slots[rank].count, table.slots[rank].word);
done:
    free(table.slots);
    return 0;
}
