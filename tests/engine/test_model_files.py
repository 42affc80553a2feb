"""Models and cards from elsewhere."""

import json

import onnx
import pytest
from onnx import TensorProto, helper

from signal_engine import Evidence, InputError, Model, ModelCard
from signal_engine.microsleep import checking, model_card, score_microsleep
from signal_engine.microsleep.checking import check_weights
from tests.engine.onnx_files import theta_model
from tests.engine.synthetic_eeg import eeg, recording


def test_a_file_without_a_card_scores_and_claims_nothing(tmp_path):
    (path := tmp_path / "theta.onnx").write_bytes(theta_model())
    model = Model.read(path)
    check_weights(model.weights)
    result = score_microsleep(recording(eeg(120, [(60, 120)])), model=model)

    assert (result.model.name, result.model.evidence) == ("theta", Evidence.NONE)
    assert [(each.label, round(each.onset_s, -1)) for each in result.events] == [("sleep", 60)]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"name": "x"}, r"inputs \(“x”\) are not those of any method"),
        ({"shape": ("rows", 73)}, r"shape \[any, 74\], not \[any, 73\]"),
        ({"shape": (1, 74)}, r"shape \[any, 74\], not \[1, 74\]"),
        ({"kind": TensorProto.DOUBLE}, "must be float32"),
        ({"output": "y"}, "output “probability”"),
        ({"last": "Identity"}, "must be from 0 to 1"),
        ({"last": "Log"}, "must be from 0 to 1"),
        ({"last": "Unheard"}, "cannot load"),
        ({"column": [1, 2]}, "one value a row"),
        ({"column": 99}, "failed on its input|cannot load"),
        ({"roles": "ppg"}, "may name only eog, emg, eda"),
    ],
)
def test_a_misfit_is_refused_with_what_was_expected(change, cause):
    with pytest.raises(InputError, match=cause):
        checking._try_out(theta_model(**change))


def with_outside_weights():
    model = onnx.load_from_string(theta_model())
    onnx.external_data_helper.set_external_data(model.graph.initializer[0], "beside.bin")
    return model.SerializeToString()


LOOP = helper.make_node("Loop", [], ["never"], body=helper.make_graph([], "body", [], []))


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        (b"", "not an ONNX model"),
        (b"\x80\x04 a pickle", "not an ONNX model"),
        (theta_model()[:60], "not an ONNX model"),
        (theta_model(nodes=[LOOP]), "no loops"),
        (theta_model(nodes=[helper.make_node("Own", [], ["z"], domain="lab")]), "standard"),
        (with_outside_weights(), "in another file"),
        (theta_model(last="Identity"), "must be from 0 to 1"),
    ],
    ids=range(7),
)
def test_a_file_is_read_and_then_tried_in_a_process_of_its_own(weights, cause):
    with pytest.raises(InputError, match=cause):
        check_weights(weights)


def test_a_trial_that_does_not_end_is_stopped(monkeypatch):
    monkeypatch.setattr(checking, "TIME_LIMIT_S", 0)
    with pytest.raises(InputError, match="took over"):
        check_weights(theta_model())


def test_a_card_comes_back_whole_from_its_file():
    assert ModelCard.from_json(model_card().to_json().encode()) == model_card()


FIGURE = model_card().to_dict()["figures"][0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 9}, "format version 9"),
        ({"evidence": "proven"}, "not valid"),
        ({"name": 7}, "“name” must be text"),
        ({"name": "a\0"}, "“name” must be text"),
        ({"name": "\ud800"}, "“name” must be text"),
        ({"limits": "none"}, "list of limits"),
        ({"limits": [None]}, "“limits” must be text"),
        ({"figures": [FIGURE | {"value": float("nan")}]}, "“value” must be a number"),
        ({"figures": [FIGURE | {"value": 1e300}]}, "“value” must be a number"),
        ({"figures": [{}]}, "missing"),
        ({"figures": None}, "not valid"),
        ({"colour": "red"}, "colour"),
    ],
)
def test_a_card_that_pages_could_not_show_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        ModelCard.from_json(json.dumps(model_card().to_dict() | change).encode())
