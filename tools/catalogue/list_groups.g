# Prints a line of JSON for each group of the catalogue: kind, degree or order, number, order, title, generators.
# generate.py runs this file.
SetPrintFormattingStatus("*stdout*", false);

Emit := function(kind, key, number, order, title, generators, degree)
  Print("[\"", kind, "\",", key, ",", number, ",", order, ",\"", title, "\",",
        List(generators, g -> ListPerm(g, degree) - 1), "]\n");
end;;

# Random members, so that the catalogue holds the groups and nothing of how GAP's files write them down.
FreshGenerators := function(group)
  local attempt, drawn, chain;
  for attempt in [0 .. 99] do
    drawn := List([1 .. 2 + QuoInt(attempt, 8)], i -> Random(group));
    # A random chain can only fall short of the order, so reaching it is a proof.
    chain := StabChainOp(Group(drawn), rec(random := 100, limit := Size(group)));
    if SizeStabChain(chain) = Size(group) then return drawn; fi;
  od;
  Error("no generators were found");
end;;

ListSmall := function(order)
  local number, group, members;
  for number in [1 .. NrSmallGroups(order)] do
    group := SmallGroup(order, number);
    if IsPermGroup(group) then SetMinimalGeneratingSet(group, SmallGeneratingSet(group)); fi;
    members := AsSSortedList(group);
    Emit("small", order, number, order, "",
         List(MinimalGeneratingSet(group), g -> Permutation(g, members, OnRight)), order);
  od;
end;;

ListTransitive := function(degree, largest)
  local number, group;
  for number in [1 .. NrTransitiveGroups(degree)] do
    group := TransitiveGroup(degree, number);
    if Size(group) <= largest then
      Emit("transitive", degree, number, Size(group), "", GeneratorsOfGroup(group), degree);
    fi;
  od;
end;;

ListPrimitive := function(degree, largest_giant)
  local number, group, title;
  for number in [1 .. NrPrimitiveGroups(degree)] do
    group := PrimitiveGroup(degree, number);
    if degree <= largest_giant or 2 * Size(group) < Factorial(degree) then
      title := "";
      if HasName(group) then title := Name(group); fi;
      Emit("primitive", degree, number, Size(group), title, FreshGenerators(group), degree);
    fi;
  od;
end;;
