from django.urls import path

from webapp.pros.views import profiles, trials

app_name = "pros"
urlpatterns = [
    path("studies/<int:pk>/pros/", profiles.overview, name="overview"),
    path("studies/<int:pk>/pros/profiles/new/", profiles.profile_create, name="profile_create"),
    path("studies/<int:pk>/pros/train/", profiles.training_create, name="training_create"),
    path("pros-profiles/<int:pk>/edit/", profiles.profile_edit, name="profile_edit"),
    path("pros-profiles/<int:pk>/profile.json", profiles.profile_file, name="profile_file"),
    path("recordings/<int:pk>/try-profile/", trials.trial_create, name="trial_create"),
    path("profile-trials/<int:pk>/", trials.trial_page, name="trial"),
    path("profile-trials/<int:pk>/sent.pros", trials.trial_file, name="trial_file"),
]
