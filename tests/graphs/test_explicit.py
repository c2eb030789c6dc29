from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, strategies as st

import graphs
from tests import generators
from uniform_price import History, InputError, Round, Strategy, Valuation, literal

VALUES, HISTORY = Valuation([6, 4, 3]), History([Round([9, 5, 1], 3), Round([4, 4, 4], 3, repeat=2)])


def test_the_nodes_and_weights_are_the_papers():
    dag = graphs.strategy_dag(VALUES, HISTORY, 2)
    assert set(dag) == {"s", "d", (1, 1), (1, 2), (1, 3), (2, 2), (2, 3)}
    # At w_3 = 13/3 units 2 and 3 lose the first round, and win the other two.
    assert dag.edges[(1, 1), (2, 3)]["weight"] == 2 * (4 + 3)
    assert dag.edges[(2, 3), "d"]["weight"] == 0


@given(st.integers(1, 7), st.integers(1, 8))
def test_the_counts_are_those_of_the_graph(units, pairs):
    dag = graphs.strategy_dag(Valuation(range(units, 0, -1)), HISTORY, pairs)
    assert graphs.count_edges(units, pairs) == dag.number_of_edges()
    assert graphs.count_paths(units, pairs) == len(list(nx.all_simple_paths(dag, "s", "d")))


@pytest.mark.slow
@given(generators.instances(), st.integers(1, 3))
def test_a_path_weighs_what_its_strategy_wins(instance, pairs):
    values, history, rules = instance
    dag = graphs.strategy_dag(values, history, pairs, rules)
    weights = []
    for path in graphs.all_paths(dag):
        strategy = graphs.path_to_strategy(dag, path)
        won = [a.repeat * literal.clear_literally(values, a, strategy, rules).value for a in history.rounds]
        weights.append(sum(won))
        assert graphs.path_value(dag, path) == weights[-1]
        if strategy:
            assert graphs.path_to_strategy(dag, graphs.strategy_to_path(dag, strategy)) == strategy
    assert graphs.path_value(dag, graphs.longest_path(dag)) == max(weights)


def test_graphml_keeps_exact_numbers(tmp_path):
    graphs.write_graphml(graphs.strategy_dag(VALUES, HISTORY, 2), tmp_path / "dag.graphml")
    read = nx.read_graphml(tmp_path / "dag.graphml")
    assert read.number_of_edges() == 11
    assert Fraction(read.nodes["(2, 3)"]["exact_price"]) == Fraction(13, 3)


def test_what_is_not_a_path_is_refused():
    dag = graphs.strategy_dag(VALUES, HISTORY, 2)
    with pytest.raises(InputError, match="expected 5"):
        graphs.strategy_to_path(dag, Strategy("4x2"))
    with pytest.raises(InputError, match="path"):
        graphs.path_value(dag, ["s", (2, 2), "d"])


def test_graphs_and_enumerations_past_the_limits_are_refused():
    with pytest.raises(InputError, match=r"networkx edges.*larger lot"):
        graphs.strategy_dag(Valuation("5x100000"), HISTORY, 2)
    with pytest.raises(InputError, match="strategies to enumerate"):
        graphs.all_paths(graphs.strategy_dag(Valuation("5x40"), HISTORY, 8))


def test_a_graph_read_back_from_graphml_gives_exact_bids(tmp_path):
    graphs.write_graphml(graphs.strategy_dag([6, 4, 4], [[1, 1, 1]], 1), tmp_path / "dag.graphml")
    dag = nx.read_graphml(tmp_path / "dag.graphml")
    path = graphs.longest_path(dag)
    assert graphs.path_to_strategy(dag, path) == Strategy("14/3x3")
    assert graphs.strategy_to_path(dag, "14/3x3") == path
    assert graphs.path_value(dag, path) == 14
