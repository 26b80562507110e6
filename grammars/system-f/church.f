-- Booleans, numbers and pairs from nothing but functions.
type Bool = ∀α. α → α → α;
def true  : Bool = Λα. λyes: α. λno: α. yes;
def false : Bool = Λα. λyes: α. λno: α. no;
def and = λp: Bool. λq: Bool. p [Bool] q false;

type Nat = ∀α. (α → α) → α → α;
def zero : Nat = Λα. λs: α → α. λz: α. z;
def succ : Nat → Nat = λn: Nat. Λα. λs: α → α. λz: α. s (n [α] s z);
def plus = λm: Nat. λn: Nat. m [Nat] succ n;
def times = λm: Nat. λn: Nat. m [Nat] (plus n) zero;
def is_zero = λn: Nat. n [Bool] (λ_: Bool. false) true;

-- The same notation in ASCII.
type Pair = forall R. (Nat -> Nat -> R) -> R;
def pair = \a: Nat. \b: Nat. /\R. \k: Nat -> Nat -> R. k a b;
def first = \p: Pair. p [Nat] (\a: Nat. \b: Nat. a);
def second = \p: Pair. p [Nat] (\a: Nat. \b: Nat. b);

-- Counts up, one step behind.
def pred : Nat -> Nat = \n: Nat.
  let step = \p: Pair. pair (second p) (succ (second p)) in
  first (n [Pair] step (pair zero zero));

let two = succ (succ zero) in is_zero (pred (times two two))
