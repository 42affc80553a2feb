from django.urls import path

from webapp.review.views import agreement, reviews, workstation

app_name = "review"
urlpatterns = [
    path("queue/", workstation.queue, name="queue"),
    path("assignments/<int:pk>/", workstation.workstation, name="workstation"),
    path("assignments/<int:pk>/hand-over/", reviews.assignment_hand_over, name="hand_over"),
    path("assignments/<int:pk>/reopen/", reviews.assignment_reopen, name="reopen"),
    path("studies/<int:pk>/reviews/", reviews.review_list, name="list"),
    path("studies/<int:pk>/reviews/new/", reviews.review_create, name="create"),
    path("reviews/<int:pk>/", reviews.review_page, name="review"),
    path("reviews/<int:pk>/cancel/", reviews.review_cancel, name="cancel"),
    path("reviews/<int:pk>/scorers/add/", reviews.scorer_add, name="scorer_add"),
    path("recordings/<int:pk>/agreement/", agreement.of_recording, name="recording_agreement"),
    path("studies/<int:pk>/agreement/", agreement.of_study, name="study_agreement"),
]
