type Table = Map<Text, List<Row>>
let type = 3                    # a keyword only where it must be

fn half(n: Int):
    let parts = n / 2 / 1 +
        split(/,/, $raw$a, $b$, c$raw$)
    if parts >> 1 == 0:
        return 1..2
    else:
        return { let a = 1.; a }

parse<Row>(text) + 1
map(fn x => fn y => x + k where let k = 2, rows)
