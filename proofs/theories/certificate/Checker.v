(** The certificate format, and the program that checks it. [Soundness.v] proves it right. *)

From Coq Require Export QArith List.
From Bignums Require Import BigQ.

(** A value of [s / (1 - s)], with bounds on the distances of the two secular roots from zero. *)
Record point := Point { ratio : Q; below : Q; above : Q }.

Record evidence := Evidence {
  format : nat;
  (** Each term of a sum is rounded outward to a multiple of [2 ^ -precision]. *)
  precision : N;
  (** Upper bounds on the roots, where the gap is small. *)
  witness : point;
  (** Lower bounds on the roots, at ascending ratios. *)
  samples : list point }.

Local Open Scope bool_scope.
Local Open Scope bigQ_scope.
Local Notation "# q" := (BigQ.of_Q q) (at level 9, q at level 9).

Definition at_most (x y : bigQ) := match x ?= y with Gt => false | _ => true end.
Definition less (x y : bigQ) := match x ?= y with Lt => true | _ => false end.

Definition floor (x : bigQ) : bigQ :=
  match x with BigQ.Qz _ => x | BigQ.Qq n d => BigQ.Qz (n / BigZ.Pos d)%bigZ end.

Section Table.
Variables (unit ground_weight first_energy lower upper : bigQ) (levels : list (bigQ * bigQ)).

Definition sum_down (f : bigQ -> bigQ -> bigQ) :=
  fold_right (fun l total => floor (unit * f (fst l) (snd l)) + total) 0 levels / unit.
Definition sum_up f := - sum_down (fun w e => - f w e).

Definition secular_down x := sum_down (fun w e => w / (e - x)) - ground_weight / x.
Definition secular_up x := sum_up (fun w e => w / (e - x)) - ground_weight / x.

Definition check_witness a :=
  let y := #(ratio a) in let m := #(below a) in let p := #(above a) in
  less 0 y && less 0 m && less 0 p && at_most (secular_up (- m)) y &&
  (at_most first_energy p || at_most y (secular_down p)) && at_most (y * (p + m)) (upper * (1 + y)).

Definition check_sample a :=
  let y := #(ratio a) in let m := #(below a) in let p := #(above a) in
  less 0 y && less 0 m && less 0 p && less p first_energy &&
  at_most y (secular_down (- m)) && at_most (secular_up p) y.

(** Roots that are [apart] at the ratio of [a] give a gap of at least [lower]. *)
Definition wide_enough a apart := at_most (lower * (1 + #(ratio a))) (#(ratio a) * apart).
Definition shrunk x x' := #x - (#x - #x') * (#x - #x') / (#(inject_Z 4) * #x).
Definition reaches a b := wide_enough a (shrunk (above a) (above b) + shrunk (below a) (below b)).

Fixpoint check_onward a rest :=
  match rest with
  | nil => wide_enough a #(above a)
  | b :: rest => check_sample b && reaches a b && reaches b a && check_onward b rest
  end.

Definition check_samples samples :=
  match samples with
  | nil => false
  | a :: rest => check_sample a && wide_enough a #(below a) && check_onward a rest
  end.

Definition check_evidence ev :=
  less 0 unit && at_most 0 lower && at_most lower 1 && at_most lower first_energy &&
  check_witness (witness ev) && check_samples (samples ev).

End Table.

Definition check_rows (rows : list (Q * Z)) :=
  match rows with
  | (e0, _) :: (e1, _) :: rest =>
      Qeq_bool e0 0%Q && less 0 #e1 && forallb (fun row => at_most #e1 #(fst row)) rest &&
      forallb (fun row => (0 <? snd row)%Z) rows
  | _ => false
  end.

Definition check_bounds (rows : list (Q * Z)) (lower upper : Q) (ev : evidence) :=
  let total := #(inject_Z (fold_right (fun row n => snd row + n)%Z 0%Z rows)) in
  let level row := (#(inject_Z (snd row)) / total, #(fst row)) in
  let row i := nth i rows (0%Q, 0%Z) in
  check_rows rows &&
  check_evidence #(inject_Z (Z.shiftl 1%Z (Z.of_N (precision ev))))
    (fst (level (row 0%nat))) #(fst (row 1%nat)) #lower #upper (map level (tl rows)) ev.

Definition check rows lower upper ev := Nat.eqb (format ev) 1%nat && check_bounds rows lower upper ev.
