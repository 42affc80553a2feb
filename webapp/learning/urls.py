from django.urls import path

from webapp.learning.views import registry, trainings

app_name = "learning"
urlpatterns = [
    path("studies/<int:pk>/models/", registry.model_list, name="models"),
    path("studies/<int:pk>/models/add/", registry.model_add, name="model_add"),
    path("studies/<int:pk>/models/default/", registry.default_activate, name="default_activate"),
    path("studies/<int:pk>/models/roll-back/", registry.roll_back, name="roll_back"),
    path("studies/<int:pk>/models/rerun/", registry.rerun, name="rerun"),
    path("studies/<int:pk>/models/train/", trainings.training_create, name="training_create"),
    path("studies/<int:pk>/models/test/", trainings.testing_create, name="testing_create"),
    path("studies/<int:pk>/trainings/", trainings.training_list, name="trainings"),
    path("trainings/<int:pk>/", trainings.training_page, name="training"),
    path("study-models/<int:pk>/", registry.model_page, name="model"),
    path("study-models/<int:pk>/activate/", registry.model_activate, name="model_activate"),
    path("study-models/<int:pk>/model.onnx", registry.model_weights, name="model_weights"),
    path("study-models/<int:pk>/card.json", registry.model_card_file, name="model_card"),
]
