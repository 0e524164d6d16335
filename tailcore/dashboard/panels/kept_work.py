"""What becomes of an upload: how long it is kept, saving it on one's own machine, and forgetting it."""

import streamlit as st

from tailcore.dashboard import datasets, display, keeping, saved, state, uploads
from tailcore.errors import DataError
from tailcore.network import Network

_PROBLEM = "tailcore.saving_problem"


def save_button(network: Network) -> None:
    def save() -> None:
        try:
            saved.save(network)
        except DataError as error:
            st.session_state[_PROBLEM] = str(error)

    if state.on_own_machine():
        st.button(
            "Save on this computer",
            on_click=save,
            disabled=saved.name_of(network) is not None,
            help="Puts it in the Dataset list, now and next time.",
            icon=":material/save:",
        )


def save_outcome(network: Network) -> None:
    if problem := st.session_state.pop(_PROBLEM, None):
        st.error(display.escape(problem), icon=":material/error:")
    elif state.on_own_machine() and (name := saved.name_of(network)):
        st.success(
            "Saved: it is in the Dataset list, now and next time. To remove it, delete this folder.",
            icon=":material/check:",
        )
        st.code(saved.folder() / name, None, wrap_lines=True)


def too_large(what: str) -> None:
    st.warning(
        f"A reload would lose {what}: this server keeps no upload over {keeping.shelf.largest / 10**6:g} MB.",
        icon=":material/warning:",
    )


def _forget() -> None:
    if state.dataset_name() == datasets.UPLOAD:
        state.open_dataset(datasets.launch.name)
    uploads.forget()
    keeping.forget()


def footer() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "Uploads outlast a reload, in this browser alone: no other visitor sees them, even with your "
            f"link. They are lost when you close the browser or stay away for {keeping.HOURS} hours, "
            "or sooner if the server stops or runs out of room."
        )
        if any(keeping.find(kind) for kind in keeping.KINDS) or keeping.DATASET in st.session_state:
            st.button("Forget my uploads", on_click=_forget, icon=":material/delete:")
    if state.on_own_machine() and (labels := saved.labels()):
        with st.expander(f"Saved on this computer ({len(labels)})", icon=":material/save:"):
            display.bullets(f"{label}: {name}" for name, label in labels.items())
            st.caption("Each is in the Dataset list. To remove one, delete its folder from:")
            st.code(saved.folder(), None, wrap_lines=True)
