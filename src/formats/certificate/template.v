(* A gap certificate from lpqaoa {version}. To check it: proofs/check THIS_FILE *)

From LPQAOA Require Import Checker.
From LPQAOA Require Statements Soundness.
Import ListNotations.
Open Scope Q_scope.

(* The energy and the number of states of each level. *)
Definition rows : list (Q * Z) := [
  {rows}
].

(* The minimum of the gap over 0 <= s <= 1 lies between these. *)
Definition lower : Q := {lower}.
Definition upper : Q := {upper}.

Definition evidence := {{|
  format := {format};
  precision := {precision};
  witness := {witness};
  samples := [
    {samples}
  ] |}}.

{theorem}